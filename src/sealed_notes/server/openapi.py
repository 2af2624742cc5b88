"""Prints the OpenAPI document: python -m sealed_notes.server.openapi"""

import json

from sealed_notes.server.api import Api

if __name__ == "__main__":
    print(json.dumps(Api().openapi(), indent=2))
