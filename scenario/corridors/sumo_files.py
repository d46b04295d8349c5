"""Writes SUMO's XML and runs its programs."""

import subprocess
from collections.abc import Iterable
from pathlib import Path
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import sumo


def element(tag: str, attributes: dict[str, object], *children: Element) -> Element:
    made = Element(tag, {name: str(value) for name, value in attributes.items()})
    made.extend(children)
    return made


def write_xml(path: Path, root: str, children: Iterable[Element]) -> Path:
    tree = ElementTree.ElementTree(element(root, {}, *children))
    ElementTree.indent(tree)
    tree.write(path)
    return path


def run_tool(name: str, options: dict[str, object]) -> None:
    arguments = [f"--{option}={value}" for option, value in options.items()]
    program = Path(sumo.SUMO_HOME, "bin", name)
    subprocess.run([program, *arguments], check=True, stdout=subprocess.DEVNULL)
