"""A stand-in for irs.gov on loopback, with the listing's markup and a way to make any address misbehave."""

import ssl
import threading
from collections import defaultdict
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, quote, unquote, urlsplit

from irs_rates.schemas.notice_ids import bulletin_html_path, bulletin_pdf_path, notice_pdf_path

from .typesetting import as_html, as_pdf
from .wording import Block, blocks_of

LISTING = "/downloads/irs-drop"
NOT_FOUND_PAGE = b"<!DOCTYPE html><html><head><title>Page Not Found</title></head><body><p>Sorry.</p></body></html>"
ROW = """<tr>
<td headers="view-uri-table-column" class="views-field views-field-uri"><a href="{href}">{name}</a>        </td>
<td class="views-field views-field-field-pup-posted">{posted} 10:00:00        </td>
<td class="views-field views-field-filesize">{size:.2f} KB        </td>
<td class="views-field views-field-name">{description}        </td></tr>"""


@cache
def unrelated_pdf(number):
    return as_pdf([Block("title", f"Notice {number}"), Block("paragraph", "This one is about mileage: 0.70 a mile.")])


@cache
def pdf_of(reading):
    return as_pdf(blocks_of(reading))


def table_page(rows, next_page):
    """The listing as we believe it to be."""
    head = "<thead><tr><th>Name</th><th>Date</th><th>Size</th><th>Description</th></tr></thead>"
    body = "".join(ROW.format(**row) for row in rows)
    more = f'<a href="{next_page}" rel="next">Next</a>' if next_page else ""
    return f'<html><body><table class="views-table">{head}<tbody>{body}</tbody></table>{more}</body></html>'


class StandInSite:
    def __init__(self, certificate=None):
        """With `certificate`, a PEM file that holds one and its key, the site speaks HTTPS."""
        self.files = {}
        self.rows = []  # newest first
        self.rows_a_page = 50
        self.faults = defaultdict(list)  # path: replies to give first, each (status, headers, body) or "cut"
        self.always = {}
        self.absent = (404, {}, NOT_FOUND_PAGE)  # the reply for an address that has no file
        self.has_listing = True
        self.markup = table_page  # makes a page of the listing
        self.requests = []
        self.user_agents = set()
        self.credentials = set()  # each Authorization header, and each query
        site = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                site._reply(self)

            def log_message(self, *_):
                pass

        self._server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(certificate)
            self._server.socket = context.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if certificate else 'http'}://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def post(self, name, content, posted, description="", href=None):
        path = f"/pub/irs-drop/{name}"
        if content is not None:
            self.files[path] = content
        row = {"name": name, "posted": posted, "size": len(content or b"") / 1024, "description": description}
        self.rows = [each for each in self.rows if each["name"] != name]
        self.rows.append(row | {"href": href or self.url + quote(path)})
        self.rows.sort(key=lambda each: each["posted"], reverse=True)
        return path

    def release(self, reading, name=None, posted=None):
        name = name or notice_pdf_path(reading.notice_id).rpartition("/")[2]
        posted = posted or f"{reading.applicable_month:%Y-%m}-14"
        return self.post(name, pdf_of(reading), posted, f"N-{reading.notice_id}")

    def print_bulletin(self, number, *readings, forms=("html", "pdf")):
        blocks = [Block("title", f"Bulletin No. {number}"), *(block for each in readings for block in blocks_of(each))]
        if "html" in forms:
            self.files[bulletin_html_path(number)] = as_html(blocks).encode()
        if "pdf" in forms:
            self.files[bulletin_pdf_path(number)] = as_pdf(blocks)

    def downloads(self):
        """The documents asked for since the last call."""
        asked, self.requests = self.requests, []
        return [path for path in asked if path != LISTING]

    def _listing(self, page):
        rows = self.rows[page * self.rows_a_page :]
        next_page = f"?page={page + 1}" if len(rows) > self.rows_a_page else None
        return self.markup(rows[: self.rows_a_page], next_page).encode()

    def _reply(self, request):
        address = urlsplit(request.path)
        path = unquote(address.path)
        self.requests.append(path)
        self.user_agents.add(request.headers["User-Agent"])
        self.credentials |= {request.headers["Authorization"], address.query}
        body = self.files.get(path)
        if path == LISTING and self.has_listing:
            body = self._listing(int(parse_qs(address.query)["page"][0]))
        reply = self.faults[path].pop(0) if self.faults[path] else self.always.get(path)
        if reply == "cut":
            reply = (200, {"Content-Length": len(body)}, body[: len(body) // 2])
        elif reply == "cut unannounced":
            reply = (200, {}, body[: len(body) // 2])
        status, headers, body = reply or (self.absent if body is None else (200, {}, body))
        request.send_response(status)
        for name, value in headers.items():
            request.send_header(name, str(value))
        request.end_headers()
        request.wfile.write(body)
