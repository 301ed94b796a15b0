"""What MkDocs adds to the Markdown pages: their order, the API, the gallery and the equations."""

import ast
import html
import io
import re
import runpy
from collections import defaultdict
from contextlib import chdir
from importlib import metadata
from pathlib import Path
from tempfile import TemporaryDirectory

from latex2mathml.converter import convert
from matplotlib import pyplot
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page

import taupaint
import taupaint_app
from taupaint import batch, qc
from taupaint_resources import FOLDER

DOCS = Path(__file__).parent.parent
# A page goes by its folder.
SECTIONS = {
    "tutorials": "Tutorials",
    "how-to": "How to",
    "": "Reference",
    "methods": "Methods",
    "gallery": "Gallery",
    "api": "API",
}
# A public name goes by the package that defines it.
API = {
    "Gathers and files": ("gather", "io", "errors"),
    "Recipes and steps": ("recipe", "steps", "scripting", "papers", "report"),
    "Paths": ("transforms",),
    "Solvers": ("solvers",),
    "Masks": ("mask",),
    "Velocities, NMO and gain": ("velocity", "prepare"),
    "Multiples": ("multiples",),
    "Surface waves": ("surface",),
    "Phases": ("phases",),
    "Whole files": ("batch",),
    "Quality": ("qc",),
    "Extending": ("registry", "settings"),
}
_EQUATION = re.compile(r'<(span|div) class="arithmatex">\\[(\[](.*?)\\[)\]]</\1>', re.DOTALL)


def on_files(files: Files, config: MkDocsConfig) -> Files:
    made = {"icon.svg": (FOLDER / "icons" / "taupaint.svg").read_text("utf-8")}
    made |= {"licences.txt": _licences(), **_api()}
    for script in sorted(DOCS.glob("gallery/*.py")):
        made |= _example(script)
    for name, content in made.items():
        files.append(File.generated(config, name, content=content))
    config.nav = _navigation([each.src_uri for each in files.documentation_pages()])
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    """In the gallery's list, a link to a script becomes one to its page, with its picture."""
    if page.file.src_uri == "gallery/index.md":
        item = r"## [\1](\2.md)\n\n\3\n\n[![\1](\2.png)](\2.md)\n"
        return re.sub(r"^- \[(.*)\]\((\w+)\.py\): (.*)", item, markdown, flags=re.MULTILINE)
    if page.file.src_uri == "api/index.md":
        return markdown + "\n" + "".join(f"- [{title}]({_stem(title)}.md)\n" for title in API)
    return markdown


def on_page_content(content: str, **_: object) -> str:
    """Browsers draw MathML by themselves, so equations need no script."""

    def drawn(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return _EQUATION.sub(drawn, content)


def on_post_build(config: MkDocsConfig) -> None:
    """Leave out the theme's source maps, and its search in other languages."""
    assets = Path(config.site_dir, "assets")
    for path in (*assets.rglob("*.map"), *assets.glob("javascripts/lunr/**/*.js")):
        path.unlink()


def _navigation(pages: list[str]) -> list[dict[str, str | list[str]]]:
    """Within a section, the pages come as the first page links to them, and then the rest."""
    linked = re.findall(r"\]\(([^)#]+)", (DOCS / "index.md").read_text("utf-8"))
    order = list(dict.fromkeys([*linked, *pages]))
    sections = defaultdict(list)
    for page in sorted(set(pages) - {"index.md"}, key=order.index):
        sections[page.rpartition("/")[0]].append(page)
    return [{"Home": "index.md"}, *({SECTIONS[name]: sections[name]} for name in SECTIONS)]


def _api() -> dict[str, str]:
    titles = {package: title for title, packages in API.items() for package in packages}
    pages = {title: f"# {title}\n" for title in API}
    public = {"tp": taupaint, "batch": batch, "qc": qc, "taupaint_app": taupaint_app}
    for prefix, module in public.items():
        for name in ["edit"] if module is taupaint_app else module.__all__:
            if callable(value := getattr(module, name)):
                pages[titles[value.__module__.split(".")[1]]] += (
                    f"\n::: {value.__module__}.{value.__qualname__}\n    options:\n"
                    f"      heading: {prefix}.{name}\n      toc_label: {prefix}.{name}\n"
                    "      separate_signature: true\n      show_signature: false\n"
                )
    return {f"api/{_stem(title)}.md": text for title, text in pages.items()}


def _stem(title: str) -> str:
    return re.sub(r"\W+", "-", title.lower())


def _example(script: Path) -> dict[str, str | bytes]:
    """A script's page, and the picture that it draws."""
    source, picture = script.read_text("utf-8"), io.BytesIO()
    pyplot.switch_backend("agg")
    with TemporaryDirectory() as folder, chdir(folder), pyplot.ion():
        runpy.run_path(str(script), run_name="__main__")
    pyplot.savefig(picture, format="png", dpi=100)
    pyplot.close("all")
    tree = ast.parse(source)
    title, _, text = ast.get_docstring(tree).partition("\n")
    code = "\n".join(source.splitlines()[tree.body[0].end_lineno :]).strip()
    page = f"# {title.rstrip('.')}\n{text}\n\n![{title}]({script.stem}.png)\n\n"
    page += f"```python\n{code}\n```\n\n[Download {script.name}]({script.name})\n"
    return {f"gallery/{script.stem}.md": page, f"gallery/{script.stem}.png": picture.getvalue()}


def _licences() -> str:
    """Of the theme, whose scripts and icons the site holds."""
    theme = metadata.distribution("mkdocs-material")
    paths = [each for each in theme.files if each.name.startswith("LICENSE")]
    texts = (f"--- {each} ---\n\n{each.read_text('utf-8')}" for each in paths)
    return "\n".join([f"Material for MkDocs {theme.version}\n", *texts])
