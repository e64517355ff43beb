def send(text):
    print(f"Sent: {text}")
