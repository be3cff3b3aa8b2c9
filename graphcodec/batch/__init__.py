"""Many jobs at once: where they run, which files they are, and the work on each file."""

from graphcodec.batch.executor import ClusterError, Executor
from graphcodec.batch.opening import open_executor

__all__ = ["ClusterError", "Executor", "open_executor"]
