"""Build a certified tree through the real service, then look up glyphs that it has never seen.

Run it with `make demo`. It starts Redis, the workers and the API, and leaves nothing behind.
"""

import csv
import io
import zipfile

import httpx

from glyphsieve.client import Client
from service.cli.output import print_certificate
from service.cli.remote import follow
from service.server import private_service

FONTS = ["termes-regular", "termes-italic", "heros-regular", "cursor-regular"]
JOB = {"fonts": FONTS, "alphabet": {"preset": "ascii"}, "target_error": 0.01}
# Another seed than the job's, so these images played no part in building the tree.
GLYPHS = {"fonts": FONTS[:2], "alphabet": "Rag7&", "count": 1, "seed": 1, "format": "zip"}
SYMBOLS_SHOWN = 20


def main() -> None:
    print("Starting Redis, the workers and the API.", flush=True)
    with private_service() as url, Client(url) as client:
        print(f"\nPOST /v1/jobs: ASCII in {len(FONTS)} typefaces, at most 1% error", flush=True)
        job = follow(client, client.submit(JOB))
        if job.tree_id is None:
            raise SystemExit(f"The job {job.status}: {job.error}")
        with httpx.Client(base_url=url, timeout=120, trust_env=False) as http:
            look_up_fresh_glyphs(http, job.tree_id)
        print()
        print_certificate(client.tree(job.tree_id))
    print("\nNext: .venv/bin/glyphsieve serve, or .venv/bin/glyphsieve build --help")


def look_up_fresh_glyphs(http: httpx.Client, tree_id: str) -> None:
    samples = http.post("/v1/samples", json=GLYPHS).raise_for_status()
    with zipfile.ZipFile(io.BytesIO(samples.content)) as archive:
        labels = list(csv.DictReader(io.StringIO(archive.read("metadata.csv").decode())))
        images = [("images", archive.read(label["file_name"])) for label in labels]
    route = f"/v1/trees/{tree_id}/lookup"
    results = http.post(route, files=images).raise_for_status().json()["results"]
    print(f"\nPOST {route}: {len(images)} fresh PNGs, and what each could be")
    for label, result in zip(labels, results, strict=True):
        symbols = result["symbols"]
        verdict = "kept" if label["symbol"] in symbols else "MISSED"
        shortlist = " ".join(symbols[:SYMBOLS_SHOWN]) + " ..." * (len(symbols) > SYMBOLS_SHOWN)
        print(f"  {label['symbol']} in {label['font']:<15} {verdict:<6} {shortlist}")


if __name__ == "__main__":
    main()
