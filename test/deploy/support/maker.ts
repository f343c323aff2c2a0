// What the maker in these tests has chosen. The CDK app and the test both read it.
export const ACCOUNT = '123456789012';
export const HOME_REGION = 'us-east-1';
export const SKILL_ID = 'amzn1.ask.skill.00000000-0000-4000-8000-000000000000';
export const WEBHOOK_URL = 'https://devices.example.com/alexa';
export const INTROSPECTION_URL = 'https://login.example.com/introspect';
export const API_DOMAIN = 'alexa.example.com';
