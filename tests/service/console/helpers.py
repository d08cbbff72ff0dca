"""What a person does in the console, found by role and label as a screen reader would."""

import json
import shlex
from urllib.parse import urljoin

from playwright.sync_api import expect

_TRANSFER = """([name, bytes]) => {
  const transfer = new DataTransfer();
  transfer.items.add(new File([new Uint8Array(bytes)], name));
  return transfer;
}"""
_CHOOSE_FOLDER = """(input, entries) => {
  const files = entries.map(([path, bytes]) => {
    const file = new File([new Uint8Array(bytes)], path.split("/").at(-1));
    return Object.defineProperty(file, "webkitRelativePath", { value: path });
  });
  Object.defineProperty(input, "files", { value: files, configurable: true });
  input.dispatchEvent(new Event("change"));
  delete input.files;
}"""


def card(page, title):
    return page.get_by_role("region", name=title, exact=True)


def go_to(page, path):
    page.goto(urljoin(page.url, f"/{path}"))


def download(page, start):
    """The file that is saved after `start()`."""
    with page.expect_download() as saved:
        start()
    return saved.value.path()


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def confirm(page, name):
    press(page.get_by_role("dialog"), name)


def drop(scope, name, data):
    transfer = scope.page.evaluate_handle(_TRANSFER, [name, list(data)])
    scope.locator(".drop, h2").last.dispatch_event("drop", {"dataTransfer": transfer})


def paste(page, name, data):
    page.evaluate(
        "clipboardData => document.dispatchEvent(new ClipboardEvent('paste', { clipboardData }))",
        page.evaluate_handle(_TRANSFER, [name, list(data)]),
    )


def choose_files(page, button, files):
    """`files` maps names to bytes."""
    with page.expect_file_chooser() as chooser:
        press(page, button)
    files = [{"name": n, "mimeType": "text/plain", "buffer": data} for n, data in files.items()]
    chooser.value.set_files(files)


def choose_folder(page, button, files):
    """`files` maps paths to bytes. Playwright's own choice of a folder can wait for ever."""
    with page.expect_file_chooser() as chooser:
        press(page, button)
    assert chooser.value.element.get_attribute("webkitdirectory") is not None
    entries = [[path, list(data)] for path, data in files.items()]
    page.locator("input[webkitdirectory]").evaluate(_CHOOSE_FOLDER, entries)


def curl_command(page):
    return page.get_by_label("the curl command", exact=True).text_content()


def drafted(page):
    """The request that the New job page shows for curl."""
    return json.loads(shlex.split(curl_command(page))[-1])


def id_in_address(page, heading):
    expect(page.get_by_role("heading", level=1)).to_contain_text(heading)
    return page.url.rpartition("/")[2]
