"""The buttons that lead from a page to the repository and to Binder. There are none unless the address is given."""

import re

from rap.errors import InputError
from rap.model.quantities import quoted

VARIABLE = "RAP_REPOSITORY"

# The theme recognises a host only by one of these names.
_ADDRESS = re.compile(r"(https://[\w.-]*(?:github|gitlab|bitbucket)[\w.-]*(?:/[\w.-]+){2,})/?")


def button_options(address: str | None) -> dict[str, object]:
    """The theme's options for a repository's web address."""
    if not address:
        return {}
    if not (match := _ADDRESS.fullmatch(address)):
        raise InputError(
            "the repository must be a web address on GitHub, GitLab or Bitbucket, "
            f"of the form https://HOST/OWNER/NAME, not {quoted(address)}"
        )
    return {
        "repository_url": match[1].removesuffix(".git"),
        "repository_branch": "HEAD",  # the default branch, whatever its name
        "path_to_docs": "notebooks",
        "use_repository_button": True,
        "use_issues_button": True,
        "launch_buttons": {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"},
    }
