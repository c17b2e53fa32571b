"""The largest model that is accepted. Every runtime's index and accumulator types rely on these."""

from harembed.recordings import limits

MAX_CLASSES = limits.MAX_CLASSES
MAX_LABEL_LENGTH = 200
MAX_FEATURES = 4096
MAX_TREES = 4096
MAX_TREE_LEAVES = 65536
MAX_LEAVES = 1 << 20
MAX_PALETTE = 256
MAX_FILE_BYTES = 256 << 20
MAX_HIDDEN = 256
MAX_MEMBERS = 16
MAX_STORED_VALUES = 1 << 23
MAX_LEVELS = 8
