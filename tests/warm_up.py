"""Compile most of the kernels that a build does not. `make install` runs this on its idle core."""

import numpy as np

import classifiers
import glyphsieve

SYMBOLS = "ox"
METHODS = ("bayes", "tree-ensemble", "subclass-tree", "difference-boosting")


def main():
    tree = glyphsieve.build(fonts=["termes-regular"], alphabet=SYMBOLS, target_error=0.5)
    samples = glyphsieve.Samples(["termes-regular"], SYMBOLS, tones="scan")
    images, labels = samples.batch(0, 60)
    line = np.pad(np.hstack(images[:12]), 16, "maximum")
    glyphsieve.read(tree, glyphsieve.degrade(line))
    examples = classifiers.Examples.of_images(list(images), [SYMBOLS[n] for n in labels])
    for method in METHODS:
        classifiers.train(examples, method).recognize(images, tree)


if __name__ == "__main__":
    main()
