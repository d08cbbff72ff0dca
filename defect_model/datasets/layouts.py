"""Which layout the files of one folder, archive or upload are in."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import PurePosixPath

from defect_model.datasets import split_names
from defect_model.datasets.collector import Collector, naming
from defect_model.datasets.files import Files, archive_files, with_suffix
from defect_model.datasets.label_folders import read_label_folders
from defect_model.datasets.npz import read_npz_file
from defect_model.datasets.pages import read_pairs
from defect_model.datasets.tables import official_tables, read_other_tables, read_tables
from defect_model.datasets.transcripts import read_transcripts
from glyphsieve_io import InputError
from glyphsieve_io.images import IMAGE_SUFFIXES
from glyphsieve_io.limits import check_limit

#: Reads the files of its layout, and returns those that it used.
Reader = Callable[[Files, Collector], set[PurePosixPath]]

_OTHER_IMAGES = (".heic", ".heif", ".avif", ".jxl", ".svg", ".tga", ".pcx", ".ico", ".psd")
_IMAGE_MARKS = (b"\x89PNG", b"\xff\xd8\xff", b"II*\0", b"MM\0*", b"GIF8")
_CURES = {
    (".xlsx", ".xls", ".ods", ".numbers", ".parquet"): "Save the table as CSV in UTF-8.",
    (".7z", ".rar", ".tar", ".gz", ".tgz"): "Unpack the archive, or pack it as a zip file.",
    (".npy", ".mat", ".h5", ".hdf5", ".pkl", ".pt"): "Save the arrays in one .npz file.",
    (".csv", ".tsv"): "A table needs a header that names its columns, as in file_name,symbol.",
    _OTHER_IMAGES: "Save the images as PNG.",
}
_LAYOUTS = (
    "Give page images with their .box files, images with a metadata.csv, a folder with a folder "
    "for each label, a zip archive of those, or an .npz file."
)


def _read_official_tables(files: Files, collector: Collector) -> set[PurePosixPath]:
    return read_tables(files, official_tables(files), collector)


def _read_arrays(files: Files, collector: Collector) -> set[PurePosixPath]:
    paths = with_suffix(files, ".npz")
    for path in paths:
        is_test = len(paths) > 1 and split_names.is_test(*path.with_suffix("").parts)
        with naming(path):
            read_npz_file(path, files[path](), collector, is_test=is_test)
    return set(paths)


# Each of these knows its files when it sees them, so all are asked.
_READERS: tuple[Reader, ...] = (read_pairs, _read_official_tables, _read_arrays, read_transcripts)
# These go by weaker signs, and are asked in turn while nothing has been found.
_FALLBACKS: tuple[Reader, ...] = (read_other_tables, read_label_folders)


def read_layouts(files: Files, collector: Collector, *, is_needed: bool = True) -> None:
    """If the files are needed, it is an error that they hold no labelled glyph."""
    if not _read(files, collector):
        if is_needed:
            raise _no_labels(files)
        _warn_of_unused(files, set(), collector)


def read_folder(files: Files, collector: Collector) -> bool:
    """As `read_layouts`, but False for images alone, whose folder's name may be their label."""
    if _read(files, collector):
        return True
    images = with_suffix(files, *IMAGE_SUFFIXES)
    if not images or any(image.parent.name for image in images):
        raise _no_labels(files)
    return False


@contextmanager
def with_zipped_images(files: Files, collector: Collector) -> Iterator[Files]:
    """Where all the images are in archives, the files with each archive opened as a folder."""
    if with_suffix(files, ".npz", *IMAGE_SUFFIXES):
        yield files
        return
    opened, size = dict(files), 0
    with ExitStack() as stack:
        for path in with_suffix(files, ".zip"):
            data = opened.pop(path)()
            size += len(data)
            check_limit("max_archive_bytes", size, "the size in bytes of the dataset's archives")
            with naming(path):
                archive = archive_files(data, collector.encoding, collector.warnings)
                members = stack.enter_context(archive)
            opened |= {path / member: read for member, read in members.items()}
        yield opened


def _read(given: Files, collector: Collector) -> bool:
    with with_zipped_images(given, collector) as files:
        used = {path for reader in _READERS for path in reader(files, collector)}
        for reader in _FALLBACKS:
            used = used or reader(files, collector)
        if used:
            _warn_of_unused(files, used, collector)
    return bool(used)


def _warn_of_unused(files: Files, used: set[PurePosixPath], collector: Collector) -> None:
    if unused := with_suffix(files.keys() - used, ".zip", *IMAGE_SUFFIXES):
        collector.warnings.append(
            f"{len(unused):,} images or archives, such as {unused[0]}, have no label and are "
            "left out."
        )
    # Other files may be large, so only those in a folder of nothing else but glyphs are opened.
    folders = {path.parent for path in used} - {
        path.parent for path in used if path.suffix.lower() not in IMAGE_SUFFIXES
    }
    beside = sorted(path for path in files.keys() - used - {*unused} if path.parent in folders)
    if misnamed := [path for path in beside if files[path]().startswith(_IMAGE_MARKS)]:
        collector.warnings.append(
            f"{len(misnamed):,} images, such as {misnamed[0]}, are left out, since their names "
            "do not end in .png, .jpg or the like. Rename them."
        )
    if others := with_suffix(files.keys() - used, *_OTHER_IMAGES):
        collector.warnings.append(
            f"{len(others):,} images, such as {others[0]}, are in a format that is not read, and "
            f"are left out. {_CURES[_OTHER_IMAGES]}"
        )


def _no_labels(files: Files) -> InputError:
    found = ", ".join(ascii(str(path)[-60:]) for path in sorted(files)[:3]) or "no file"
    causes = [cure for suffixes, cure in _CURES.items() if with_suffix(files, *suffixes)]
    images = with_suffix(files, *IMAGE_SUFFIXES)
    if images and (folder := images[0].parent.name):
        causes.insert(0, f"The folder's name {folder!a} is not taken for a label.")
    return InputError(
        " ".join([f"No labelled glyphs are among the files, such as {found}.", *causes, _LAYOUTS])
    )
