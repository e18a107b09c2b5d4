"""How far apart two times or two attitudes must be for it to matter."""

SAME_TIME_S = 1e-3  # messages give their times to the millisecond
# The angles are choices. The first can change a flat body's area notably when it is seen edge-on.
NOTABLE_DEG = 1.0
GRAVE_DEG = 30.0
