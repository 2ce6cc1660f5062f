"""A site with an operator, an engineer and a reader, for the tests of the page's commands."""
from plant import run

RIGHTS = "password_file: users, operators: [shift], engineers: [maintenance]"
USERS = ("shift", "maintenance", "guest")
PASSWORD = "secret"


def add_users(plant):
    (plant.folder / "users").touch()
    for user in USERS:
        assert run("htpasswd", "-bB", plant.folder / "users", user, PASSWORD).returncode == 0


def events_by(gateway, user):
    lines = gateway.ctl("events").stdout.splitlines()
    return [line.split("  ", 1)[1].removesuffix(f", by {user}") for line in lines if line.endswith(f", by {user}")]
