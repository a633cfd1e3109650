from hypothesis import HealthCheck, settings

# Seeded, and without deadlines: the first call of a kernel compiles it.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
