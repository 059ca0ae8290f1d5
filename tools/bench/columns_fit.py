"""ColumnTransformer + LinearSVC: tf-idf with word pairs, scaled numbers, one-hot categories. `columns.py` runs this."""

import json
import pickle
import sys
from pathlib import Path

import pandas
from sklearn.compose import ColumnTransformer
from sklearn.feature_extraction.text import TfidfVectorizer
from sklearn.impute import SimpleImputer
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import OneHotEncoder, StandardScaler
from sklearn.svm import LinearSVC


def main() -> None:
    work, data, label, text, model = sys.argv[1:]
    table = pandas.read_csv(data, dtype=dict.fromkeys([label, *text.split(",")], str)).dropna(subset=[label])
    labels = table.pop(label)
    first, *others = (table.pop(name).fillna("") for name in text.split(","))
    numbers = list(table.select_dtypes("number"))
    categories = [name for name in table if name not in numbers]
    table[categories] = table[categories].astype(object).fillna("").astype(str)
    table[text] = first.str.cat(others, sep=" ") if others else first
    if work == "fit":
        blocks = [
            ("text", TfidfVectorizer(ngram_range=(1, 2), sublinear_tf=True), text),
            ("numbers", make_pipeline(SimpleImputer(strategy="median"), StandardScaler()), numbers),
            ("categories", OneHotEncoder(handle_unknown="ignore"), categories),
        ]
        pipeline = make_pipeline(ColumnTransformer(blocks), LinearSVC()).fit(table, labels)
        Path(model).write_bytes(pickle.dumps(pipeline, pickle.HIGHEST_PROTOCOL))
    else:
        print(json.dumps({"accuracy": pickle.loads(Path(model).read_bytes()).score(table, labels)}))


if __name__ == "__main__":
    main()
