"""Prints how many of the texts in a JSON file TextBlob scores in a second of processor time."""

import json
import sys
import time

from textblob import TextBlob

with open(sys.argv[1], encoding="utf-8") as file:
    texts = json.load(file)
TextBlob("A good start loads the lexicon.").sentiment
started = time.process_time()
for text in texts:
    TextBlob(text).sentiment
print(len(texts) / (time.process_time() - started))
