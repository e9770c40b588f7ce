"""Every label and message of the live page and the notebook cell, each whole. Names in braces are filled in."""

from __future__ import annotations

from lpm.base.phrases import filled, phrase
from lpm.base.translation import current_language, translated

_LABELS = {
    # Controls
    "untitled": phrase("Untitled model"),
    "editor": phrase("The text of the model"),
    "placeholder": phrase("Write a model here, or start from an example."),
    "examples": phrase("Examples"),
    "save": phrase("Save"),
    "download_model": phrase("Download"),
    "system": phrase("System"),
    "inner_systems": phrase("Blocks and conditions"),
    "variant": phrase("Variant"),
    "base_design": phrase("Base design"),
    "with_repair": phrase("With repair"),
    "report": phrase("Report"),
    "report_html": "HTML",
    "report_pdf": "PDF",
    "report_tex": "LaTeX",
    "copy_latex": "LaTeX",
    "copy_latex_hint": phrase("Copy this formula as LaTeX"),
    "copy_word": "Word",
    "copy_word_hint": phrase("Copy this formula for Word"),
    "zoom_hint": phrase("Click to change the size of the picture"),
    "curve_kind": phrase("The figure to plot"),
    "curve_reliability": phrase("Reliability"),
    "curve_unreliability": phrase("Unreliability"),
    "curve_hazard": phrase("Hazard"),
    "curve_availability": phrase("Availability"),
    "curve_pfd": phrase("Failure on demand"),
    "load_file": phrase("Load the file"),
    "overwrite_file": phrase("Overwrite the file"),
    # The headings of the parts
    "picture": phrase("Structure"),
    "closed_form": phrase("Closed form"),
    "numbers": phrase("Numbers"),
    "curve": phrase("Curve"),
    "availability": phrase("Availability"),
    "requirements": phrase("Requirements"),
    "sequences": phrase("Event trees"),
    "on_demand": phrase("Failure on demand"),
    "polynomial": phrase("Probability polynomial"),
    "sets": phrase("Minimal paths and cuts"),
    # Results
    "working": phrase("Working…"),
    "error_at": phrase("Line {line}, column {column}"),
    "error": phrase("Error"),
    "warning_at": phrase("Warning: line {line}, column {column}"),
    "warning": phrase("Warning"),
    "more_problems": phrase("Further problems are not shown: {count}."),
    "no_model": phrase("The results appear here as you type."),
    "nothing_ages": phrase("Left out: nothing in this system changes with time."),
    "one_part": phrase("Left out: the system is a single part."),
    "long_availability": phrase(
        "With more than {count} components, the formula is left to lpm availability --formula."
    ),
    "long_pfd": phrase("With repair or more than {count} components, the formula is left to lpm pfd --formula."),
    "out_of_memory": phrase("Left out: the memory ran out."),
    "out_of_time": phrase("Cut short after {seconds} s. Choose a smaller block, or give lpm serve a longer --timeout."),
    "worker_lost": phrase(
        "The calculation ended unexpectedly, perhaps for lack of memory. Change the text to try again."
    ),
    "own_fault": phrase("This failed through a fault in lpm, not in the model: {reason}."),
    "copied_latex": phrase("The formula is copied as LaTeX."),
    "copied_word": phrase("The formula is copied. Paste it into Word as text, and it becomes an equation."),
    "not_copied": phrase("The browser did not allow copying."),
    "making_report": phrase("The report is being made…"),
    "report_made": phrase("The report is ready."),
    "no_report": phrase("There is no report: {reason}."),
    # The file
    "unsaved": phrase("Not saved"),
    "saved": phrase("The model is saved."),
    "saved_as_utf8": phrase("The model is saved as UTF-8, because {encoding} lacks some of its letters."),
    "not_saved": phrase("The model is not saved: {reason}."),
    "not_encodable": phrase("The model is not saved, because {encoding} has no “{letter}”."),
    "read_only": phrase("The model is not saved, because the file is read-only."),
    "guessed_encoding": phrase("The file is not UTF-8, so it is read and saved as {encoding}."),
    "no_file": phrase("There is no file {name} at present. Saving creates it."),
    "unreadable": phrase("The file cannot be followed: {reason}."),
    "followed": phrase("The file was changed elsewhere, and the page has followed it."),
    "conflict": phrase("The file was changed elsewhere, and the text here has changes of its own."),
    "discard": phrase("Replace the text here? Its changes are not saved."),
    # The server
    "too_large": phrase("The text is larger than {megabytes} MB, which is the limit of this page."),
    "disconnected": phrase("lpm serve has stopped. The text here is kept, and you can still download it."),
    "refused": phrase("This request is refused. Open the whole address that lpm serve printed."),
}


def labels() -> dict[str, str]:
    """In the current language."""
    return {"language": current_language(), **{key: translated(label) for key, label in _LABELS.items()}}


def say(key: str, **values: object) -> str:
    return translated(filled(_LABELS[key], **values))
