"""Trained recognisers."""

from classifiers.classifier import Classifier, ClassifierSummary
from workers.store.shelf import Shelf


class Classifiers(Shelf[Classifier, ClassifierSummary]):
    noun = "classifier"
    id_digits = 16
    summary_model = ClassifierSummary

    def _encode(self, value: Classifier) -> tuple[str, ClassifierSummary, bytes]:
        return value.id, value.summary(), value.to_bytes()

    def _decode(self, item_id: str, data: bytes) -> Classifier:
        return Classifier.from_bytes(data)
