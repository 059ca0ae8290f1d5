"""C and JavaScript score a record as the command does."""

import json
import random

import pytest
from support import VALGRIND, in_node, predicted, run

TEXTS = ("--text-column", "subject", "--text-column", "body")
FEATURES = ("--feature-column", "amount", "--feature-column", "channel", "--feature-column", "day")
IN_JAVASCRIPT = {
    "classify": "scorer.classify(record, {top: 3}).map(Object.values)",
    "always": "scorer.classify(record, {top: 3, minProbability: 0}).map(Object.values)",
    "explain": "scorer.explain(record, {top: 3}).map(Object.values)",
    "value": "scorer.value(record)",
}


@pytest.fixture(scope="module")
def table(packages):
    chance = random.Random(1)
    with open(packages / "table.jsonl", "w") as file:
        for _ in range(400):
            label = chance.randrange(3)
            record = {
                "subject": chance.choice(["late parcel", "Größe", "包裹", ["refund", "broken", "thanks"][label]]),
                "body": chance.choice(["parcel\nlate", "please help", "", None]),
                "amount": chance.choice([None, label, chance.random() * 100 * label]),
                "channel": chance.choice(["phone", "mail", None]),
                "day": f"2024-0{chance.randint(1, 3) + label}-1{chance.randrange(9)}",
                "label": label,
            }
            print(json.dumps(record), file=file)
    for name, flags in {"careful": ("--min-precision", 0.9), "number": ("--regression",)}.items():
        run("irsmd", "train", "--data", file.name, *TEXTS, *FEATURES, *flags, "-o", packages / name)
    return packages / "table.jsonl"


@pytest.fixture(params=["C", "Node"])
def ask(request, packages, table):
    def ask(model, job):
        if request.param == "C":
            lines = run(*VALGRIND, packages / "records", packages / model, job, input=table.read_text())
        else:
            script = f"""const scorer = await Scorer.load('{model}');
                for (const record of [{",".join(table.read_text().splitlines())}])
                    console.log(JSON.stringify({IN_JAVASCRIPT[job]}))"""
            lines = in_node(script, packages)
        return [json.loads(line) for line in lines.splitlines()]

    return ask


@pytest.mark.parametrize(("job", "flags"), [("classify", ()), ("always", ("--min-probability", 0))])
def test_labels_with_the_models_threshold_and_without(packages, table, ask, job, flags):
    wanted = [line["answers"] for line in predicted(packages / "careful", table, "--top", 3, "--probabilities", *flags)]
    assert any(wanted) and all(wanted) == (job == "always")
    # WebAssembly's `exp` may differ in the last bit.
    pairs = [[[one["label"], pytest.approx(one["probability"], abs=1e-14)] for one in own] for own in wanted]
    assert ask("careful", job) == pairs


def test_numbers(packages, table, ask):
    wanted = [line["predicted"] for line in predicted(packages / "number", table)]
    # The command prints seven decimals.
    assert ask("number", "value") == pytest.approx(wanted, abs=5.1e-8)


def test_explanations(packages, table, ask):
    wanted = predicted(packages / "careful", table, "--explain", "--min-probability", 0)
    assert ask("careful", "explain") == [[list(one.values()) for one in line["because"][:3]] for line in wanted]


def test_javascripts_own_values_and_wrong_records(packages, table):
    load = "const scorer = await Scorer.load('number');"
    assert in_node(f"{load} console.log(scorer.fields.join())", packages) == "subject,body,amount,channel,day\n"
    script = """const value = (subject, amount, day) => scorer.value({subject, body: null, amount, channel: null, day});
        console.log(value('a \\ud800', 5n, new Date('2024-03-11')) === value('a \\ufffd', 5, '2024-03-11'))"""
    assert in_node(load + script, packages) == "true\n"
    for call, words in {
        "value({subject: 'a'})": "needs the field `body`",
        "value({subject: '', body: '', amount: 'much', channel: '', day: ''})": "`amount`",
        "value(['a'])": "one record",
        "classify('a', {minProbability: -1})": "from 0 to 1",
    }.items():
        assert words in in_node(f"{load} scorer.{call}", packages, status=1)
