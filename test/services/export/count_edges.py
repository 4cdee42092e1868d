"""Reads two GEXF files with NetworkX, and counts the same edges from the posts of X's API v1.1 that they came from.

Usage: count_edges.py HASHTAGS.gexf ACCOUNTS.gexf POSTS...
Prints, for each graph, its number of edges and those on which the two disagree.
"""
import bz2
import gzip
import json
import re
import sys
import unicodedata
from collections import Counter
from itertools import combinations

import networkx


def read_posts(paths):
    posts = {}
    for path in paths:
        with {"bz2": bz2.open, "gz": gzip.open}.get(path.rsplit(".")[-1], open)(path, "rt", encoding="utf-8") as lines:
            for record in (json.loads(line) for line in lines if line.strip()):
                if "user" in record:
                    posts.setdefault(record["id_str"], record)
    return posts.values()


def entities(post):
    original = post.get("retweeted_status", post)
    return original.get("extended_tweet", original)["entities"]


def hashtags(post):
    return {unicodedata.normalize("NFC", tag["text"]).replace("İ", "i").lower() for tag in entities(post)["hashtags"]}


def targets(post):
    if "retweeted_status" in post:
        return [post["retweeted_status"]["user"]["screen_name"].lower()]
    if by_hand := re.match(r"RT @(\w+):", post["text"]):
        return [by_hand[1].lower()]
    quoted = post.get("quoted_status", {}).get("user", {}).get("screen_name")
    referred = [name.lower() for name in (quoted, post.get("in_reply_to_screen_name")) if name]
    return referred + list({user["screen_name"].lower() for user in entities(post)["user_mentions"]} - set(referred))


def compare(path, expected):
    graph = networkx.read_gexf(path, relabel=True)
    ends = tuple if graph.is_directed() else lambda pair: tuple(sorted(pair))
    found = {ends((a, b)): weight for a, b, weight in graph.edges(data="weight")}
    pairs = sorted(found.keys() | expected.keys())
    differences = [[*pair, found.get(pair), expected.get(pair)] for pair in pairs if found.get(pair) != expected.get(pair)]
    return {"edges": len(found), "differences": differences}


pairs, interactions = Counter(), Counter()
for post in read_posts(sys.argv[3:]):
    author = post["user"]["screen_name"].lower()
    pairs.update(combinations(sorted(hashtags(post)), 2))
    interactions.update((author, target) for target in targets(post) if target != author)
print(json.dumps({"hashtags": compare(sys.argv[1], pairs), "accounts": compare(sys.argv[2], interactions)}))
