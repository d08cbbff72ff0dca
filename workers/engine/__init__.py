"""Running jobs of any kind as stages of idempotent tasks on RQ workers.

RQ delivers tickets and forks a child for each. Which tasks are open, leased or done is kept by
`workers.store`, so a ticket may be lost or delivered twice without harm.
"""
