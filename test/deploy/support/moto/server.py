"""`python server.py PORT` starts moto on loopback, with the gaps filled that the templates fall into."""

import logging
import os
import sys

from moto.moto_server.werkzeug_app import DomainDispatcherApplication, create_backend_app
from werkzeug.serving import run_simple

import lambda_service
import stacks

port = int(sys.argv[1])
os.environ["AWS_ENDPOINT_URL"] = f"http://127.0.0.1:{port}"
logging.getLogger("werkzeug").setLevel(logging.ERROR)
lambda_service.install()
stacks.install()
run_simple("127.0.0.1", port, DomainDispatcherApplication(create_backend_app), threaded=True)
