import pytest

from tests.chromium import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


@pytest.fixture
def tabs(browser):
    """Opens tabs. Fails the test on any error of a script, and on any request that leaves this machine."""
    context, trouble = browser.new_context(viewport={"width": 1440, "height": 900}), []
    context.set_default_timeout(60_000)
    context.on("weberror", lambda error: trouble.append(error.error))
    context.on(
        "console", lambda message: "Content Security Policy" in message.text and trouble.append(message)
    )
    context.on(
        "request",
        lambda request: request.url.startswith(("http://127.0.0.1:", "data:")) or trouble.append(request.url),
    )
    yield context.new_page
    context.close()
    assert trouble == []
