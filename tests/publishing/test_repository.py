import pytest

from rap.publishing.repository import button_options


@pytest.mark.parametrize("ending", ["", "/", ".git"])
def test_forms_of_an_address(ending):
    address = "https://gitlab.example/group/subgroup/name"
    assert button_options(address + ending)["repository_url"] == address


@pytest.mark.parametrize(
    "address",
    [
        "owner/name",
        "git@github.example:owner/name.git",
        "https://github.example/owner",
        "https://me:x@github.example/a/b",
    ],
)
def test_a_bad_address_stops_the_build_at_once(run, tmp_path, address):
    status, _, errors = run("book", "--repository", address, "--out", tmp_path)
    assert (status, list(tmp_path.iterdir())) == (2, [])
    assert "https://HOST/OWNER/NAME" in errors
