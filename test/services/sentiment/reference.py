"""Answers from scikit-learn and XGBoost, for parity.test.ts. Usage: reference.py TASK INPUT.json"""

import json
import sys

import numpy as np


def naive_bayes(given):
    from sklearn.feature_extraction import DictVectorizer
    from sklearn.naive_bayes import MultinomialNB

    vectorizer = DictVectorizer()
    train = vectorizer.fit_transform(given["train"])
    labels = np.array(given["labels"])
    common = np.flatnonzero(np.asarray(train.sum(axis=0)).ravel() >= given["minCount"])
    train = train[:, common]
    weights = None
    if given["balanced"]:
        totals = np.array([train[labels == label].sum() for label in np.unique(labels)])
        weights = (totals.mean() / totals)[labels]
    model = MultinomialNB(alpha=given["alpha"], fit_prior=not given["balanced"]).fit(train, labels, weights)
    return model.predict_proba(vectorizer.transform(given["test"])[:, common]).tolist()


def figures(given):
    from sklearn import metrics

    labels, answers, polarities = (np.array(given[name]) for name in ("labels", "answers", "polarities"))
    macro = {"average": "macro", "labels": np.unique(labels)}
    polar = labels != "neutral"
    return {
        "accuracy": metrics.accuracy_score(labels, answers),
        "macroRecall": metrics.recall_score(labels, answers, **macro),
        "f1": metrics.f1_score(labels, answers, **macro),
        "auc": metrics.roc_auc_score(labels[polar] == "positive", polarities[polar]),
    }


def chances(booster, rows):
    import xgboost

    margins = booster.predict(xgboost.DMatrix(rows), output_margin=True).astype(np.float64)
    predicted = booster.predict(xgboost.DMatrix(rows))
    if predicted.ndim == 2:
        return predicted.tolist()
    if margins.ndim == 1:
        return np.column_stack([1 - predicted, predicted]).tolist()
    # multi:softmax predicts only the class.
    return (np.exp(margins) / np.exp(margins).sum(axis=1, keepdims=True)).tolist()


def trees(given):
    import xgboost

    random = np.random.default_rng(1)
    rows = random.normal(size=(1500, 6)).astype(np.float32)
    signal = rows[:, 0] + rows[:, 1] * rows[:, 2] + random.normal(size=len(rows))
    labels = np.digitize(signal, [-1, 0.2] if given["parameters"].get("num_class") == 3 else [0.7])
    rows[random.random(rows.shape) < 0.15] = np.nan
    booster = xgboost.train({"nthread": 1, **given["parameters"]}, xgboost.DMatrix(rows, labels), 25)
    booster.save_model(given["path"])

    # Rows that sit on each tree's first threshold, and one 32-bit step below it.
    with open(given["path"]) as file:
        saved = json.load(file)["learner"]["gradient_booster"]
    test = [*rows[:300], np.full(6, np.nan, np.float32)]
    for index, tree in enumerate(saved.get("gbtree", saved)["model"]["trees"]):
        threshold = np.float32(tree["split_conditions"][0])
        for value in (threshold, np.nextafter(threshold, np.float32("-inf"))):
            test.append(rows[index].copy())
            test[-1][tree["split_indices"][0]] = value
    listed = [[None if np.isnan(value) else float(value) for value in row] for row in test]
    return {"rows": listed, "chances": chances(booster, np.array(test))}


def trees_on_csv(given):
    """What docs/sentiment.md tells users to do."""
    import xgboost

    table = np.loadtxt(given["csv"], delimiter=",", skiprows=1)
    model = xgboost.XGBClassifier(n_estimators=20, n_jobs=1).fit(table[:, 1:], table[:, 0])
    model.save_model(given["path"])
    return model.predict_proba(table[:, 1:]).tolist()


with open(sys.argv[2]) as request:
    json.dump(globals()[sys.argv[1]](json.load(request)), sys.stdout)
