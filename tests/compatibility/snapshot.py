"""Our Redis keys as a file that any server can be filled from, and answers in a form to keep."""

import base64
import gzip
import hashlib
import json

from workers.store import keys

# These expire, and nothing is lost with them.
_FLEETING = {keys.RECONCILED.encode(), keys.WATCHED.encode()}


def _text(data):
    return base64.b64encode(data).decode()


def dump(redis):
    readers = {
        "string": lambda key: _text(redis.get(key)),
        "set": lambda key: sorted(member.decode() for member in redis.smembers(key)),
        "zset": lambda key: {m.decode(): s for m, s in redis.zrange(key, 0, -1, withscores=True)},
        "hash": lambda key: {name.decode(): _text(v) for name, v in redis.hgetall(key).items()},
    }
    records = {}
    for key in sorted(set(redis.scan_iter("glyphsieve:*")) - _FLEETING):
        kind = redis.type(key).decode()
        records[key.decode()] = [kind, readers[kind](key)]
    return gzip.compress(json.dumps(records).encode(), mtime=0)


def restore(redis, snapshot):
    for key, (kind, value) in json.loads(gzip.decompress(snapshot)).items():
        if kind == "string":
            redis.set(key, base64.b64decode(value))
        elif kind == "set":
            redis.sadd(key, *value)
        elif kind == "zset":
            redis.zadd(key, value)
        else:
            redis.hset(key, mapping={name: base64.b64decode(v) for name, v in value.items()})


def glyph_files(folder):
    return sorted((folder / "glyphs").glob("*.png"))


def ask(api, request, folder):
    """The answer to "GET /path", or to "POST /path" with the folder's glyphs. A file is hashed."""
    method, path = request.split()
    files = [("images", (file.name, file.read_bytes())) for file in glyph_files(folder)]
    answer = api.request(method, path, files=files if method == "POST" else None)
    assert answer.is_success, f"{request}: {answer.text}"
    is_json = answer.headers["content-type"] == "application/json"
    return answer.json() if is_json else hashlib.sha256(answer.content).hexdigest()
