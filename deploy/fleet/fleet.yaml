# The devices, settings and webhooks of the stack in docker-compose.yml. See docs/stack.md.
version: 1
devices: {}
