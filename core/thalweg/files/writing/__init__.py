"""From a landscape to a folder of files."""

from thalweg.files.writing.folder import bare_landscape, file_names, write, write_result
from thalweg.files.writing.publishing import PREVIEW_NAME

__all__ = ["PREVIEW_NAME", "bare_landscape", "file_names", "write", "write_result"]
