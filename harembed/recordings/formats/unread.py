"""Formats that are not read, each with the way to convert it."""

from harembed.recordings.source import SourceFile

_FROM_PYTHON = "Open it in Python with {}, and give harembed.load the frame, or save it as CSV."
_BY_SUFFIX = {
    ".cwa": ("an Axivity recording", "Export it as raw CSV with OmGui or cwa-convert."),
    ".gt3x": (
        "an ActiGraph recording",
        "Export it as raw CSV with ActiLife, or read it in Python with pygt3x.",
    ),
    ".agd": (
        "ActiGraph's activity counts for each epoch, which are not acceleration",
        "In ActiLife, export the raw data as CSV.",
    ),
    ".fit": ("a Garmin FIT file", "Convert it to CSV with the FIT SDK's FitCSVTool."),
    ".mtb": ("an Xsens log", "Export it as text with MT Manager."),
    ".ximu3": ("an x-IMU3 log", "Convert it to CSV with the x-IMU3 GUI."),
    ".avro": ("an Avro file, as Empatica's EmbracePlus writes", _FROM_PYTHON.format("fastavro")),
    ".edf": ("an EDF recording", _FROM_PYTHON.format("pyedflib")),
    ".h5 .hdf5": ("an HDF5 file", _FROM_PYTHON.format("h5py or pandas")),
    ".mat": ("a MATLAB file", "Save the samples as CSV with writematrix or writetable."),
    ".pkl .pickle": ("a Python pickle, which can run code", _FROM_PYTHON.format("pandas")),
    ".bag .mcap .db3": ("a ROS bag", "Export the IMU's topic as CSV."),
    ".db .sqlite": ("an SQLite database", "Export the table of samples as CSV."),
    ".zip": ("a zip archive too deep inside others", "Unpack the outer archive first."),
    ".numbers": ("a Numbers document", "Export it as CSV or for Excel."),
    ".7z .rar .tar .tgz .bz2 .xz .zst": ("an archive, but not zip or gzip", "Unpack it first."),
}
_GENEACTIV = ("a GENEActiv recording", "Convert it to raw CSV with the GENEActiv PC software.")


def other_format(file: SourceFile) -> tuple[str, str] | None:
    """What the file is, and what to do."""
    if file.suffix == ".bin" and file.head().lstrip().startswith(b"Device Identity"):
        return _GENEACTIV
    return next(
        (advice for endings, advice in _BY_SUFFIX.items() if file.suffix in endings.split()), None
    )
