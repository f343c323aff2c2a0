/** The warnings of a PUT's answer, but for those about certification, which any device without a model has. */
export const warningsOf = ({ warnings }) =>
  warnings.filter(({ message }) => !message.includes('Works with Alexa'));
