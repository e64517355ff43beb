def row(time, height):
    return f"{time}  {height:.1f} m"
