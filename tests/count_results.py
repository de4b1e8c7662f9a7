"""Prints the number of tests, and of failures, in a folder of JUnit files."""
import sys
from pathlib import Path
from xml.etree import ElementTree

cases = [case for path in Path(sys.argv[1]).glob("*.xml") for case in ElementTree.parse(path).iter("testcase")]
run = [case for case in cases if case.find("skipped") is None]
print(len(run), sum(case.find("failure") is not None or case.find("error") is not None for case in run))
