"""The lab's other systems: motion capture that is listened to, and Lab Streaming Layer."""
