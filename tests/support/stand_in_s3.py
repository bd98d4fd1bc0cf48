"""moto's S3 on loopback, behind a policy that a test can tighten."""

import threading
import uuid
from urllib.parse import parse_qs

from moto.moto_server.werkzeug_app import MotoRequestHandler, create_backend_app
from werkzeug.serving import make_server
from werkzeug.test import Client

BUCKET = "rates"
SECRET = "a-session-token"
# A real refusal can repeat the request's credentials, as this one does.
DENIAL = f"<Error><Code>AccessDenied</Code><Message>Access Denied</Message><Token>{SECRET}</Token></Error>".encode()


class _Owner(Client):
    """moto refuses an unsigned request for an object, but does not check a signature."""

    def open(self, *arguments, **options):
        return super().open(*arguments, headers={"Authorization": "the owner"}, **options)


class _QuietHandler(MotoRequestHandler):
    def log(self, *_):
        pass


def _action_of(request):
    query = parse_qs(request["QUERY_STRING"], keep_blank_values=True)
    if request["REQUEST_METHOD"] == "DELETE" or "delete" in query:
        return "Delete"
    return "List" if "list-type" in query else "Put" if request["REQUEST_METHOD"] == "PUT" else "Get"


class StandInS3:
    def __init__(self, ssl_context=None):
        self.denied = set()  # of "Get", "Put", "List" and "Delete"
        self.hides_absence = False  # "denied" in place of "not found"
        self.ignores_conditions = False
        self.actions = []
        self._moto = create_backend_app("s3")
        self._owner = _Owner(self._moto)
        self._owner.put(f"/{BUCKET}")
        self._server = make_server("127.0.0.1", 0, self._reply, True, 1, _QuietHandler, ssl_context=ssl_context)
        self.url = f"http{'s' * bool(ssl_context)}://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def new_location(self):
        return f"s3://{BUCKET}/{uuid.uuid4().hex}"

    def put(self, address, content=b""):
        """Write as the bucket's owner, with the key exactly as given."""
        assert self._owner.put(address.removeprefix("s3:/"), data=content).status_code == 200

    def delete(self, address):
        assert self._owner.delete(address.removeprefix("s3:/")).status_code == 204

    def keys(self, location):
        prefix = location.removeprefix(f"s3://{BUCKET}/") + "/"
        listing = self._owner.get(f"/{BUCKET}", query_string={"prefix": prefix}).text
        return [part.partition("</Key>")[0].removeprefix(prefix) for part in listing.split("<Key>")[1:]]

    def _reply(self, request, start_reply):
        self.actions.append(action := _action_of(request))
        if self.ignores_conditions:
            request.pop("HTTP_IF_NONE_MATCH", None)
        is_hidden = self.hides_absence and action == "Get" and self._owner.head(request["PATH_INFO"]).status_code == 404
        if action in self.denied or is_hidden:
            request["wsgi.input"].read(int(request.get("CONTENT_LENGTH") or 0))
            start_reply("403 Forbidden", [("Content-Length", str(len(DENIAL)))])
            return [DENIAL] * (request["REQUEST_METHOD"] != "HEAD")
        return self._moto(request, start_reply)
