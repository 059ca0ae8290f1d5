"""`python web_service.py MODEL PORT` answers a POST of {"text": ...} to /classify. It listens on loopback only."""

import sys
from typing import Any

import irsmd
from flask import Flask, abort, request
from werkzeug.exceptions import HTTPException


def create_app(model: str) -> Flask:
    scorer = irsmd.Scorer.load(model)
    app = Flask(__name__)
    app.config["MAX_CONTENT_LENGTH"] = 1_000_000

    @app.post("/classify")
    def classify() -> dict[str, Any]:
        body = request.get_json()
        if not isinstance(body, dict) or not isinstance(body.get("text"), str):
            abort(400, 'send {"text": "..."}')
        answers = scorer.classify(body["text"])
        return {"answers": [{"label": label, "probability": probability} for label, probability in answers]}

    @app.errorhandler(HTTPException)
    def as_json(fault: HTTPException) -> tuple[dict[str, Any], int]:
        return {"error": fault.description}, fault.code or 500

    return app


if __name__ == "__main__":
    create_app(sys.argv[1]).run(host="127.0.0.1", port=int(sys.argv[2]))
