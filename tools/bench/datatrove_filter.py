"""A datatrove pipeline that keeps the records of class 1. `filtering.py` runs this, in that peer's own environment."""

import sys
from pathlib import Path
from typing import Any

from datatrove.executor import LocalPipelineExecutor
from datatrove.pipeline.filters import FastTextClassifierFilter
from datatrove.pipeline.readers import JsonlReader
from datatrove.pipeline.writers import JsonlWriter


class IrsmdFilter(FastTextClassifierFilter):  # type: ignore[misc]
    _model: Any

    # A cached_property would hang: datatrove sends its lock to the workers.
    @property
    def model(self) -> Any:
        if self._model is None:
            # Imported here, so that fastText's run needs no irsmd.
            from irsmd import fasttext

            self._model = fasttext.load_model(self.model_url)
        return self._model


def main() -> None:
    model, shards, kept = sys.argv[1:]
    kind = FastTextClassifierFilter if model.endswith(".bin") else IrsmdFilter
    keep = kind(str(Path(model).resolve()), keep_labels=("1", 0.5), save_labels_in_metadata=False)
    pipeline = [JsonlReader(shards), keep, JsonlWriter(kept)]
    LocalPipelineExecutor(pipeline, tasks=2, workers=2, logging_dir="logs").run()


if __name__ == "__main__":
    main()
