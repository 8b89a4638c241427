"""What the status bar says."""

from flows.serving.status import ServiceStatus


def activity_text(status: ServiceStatus) -> str:
    count = f" {status.done} of {status.total}" if status.total else ""
    campaign = f" ({status.campaign})" if status.campaign else ""
    texts = {
        "starting": "Starting",
        "watching": "Watching raw_data",
        "evaluating": f"Evaluating{count}{campaign}",
        "reporting": f"Drawing{count}{campaign}" if count else f"Writing the report{campaign}",
        "paused": "Paused in Prefect",
        "trouble": status.trouble or "Waiting",
    }
    return texts[status.activity]


def last_night_text(status: ServiceStatus) -> str:
    if status.last_night:
        return f"Last nightly run {status.last_night:%Y-%m-%d %H:%M}"
    if status.next_night:
        return f"First nightly run {status.next_night:%Y-%m-%d %H:%M}"
    return "No nightly run yet"
