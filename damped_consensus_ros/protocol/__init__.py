"""Agreeing on a plan and a start time, as state machines: messages and time in, messages out.

Instants are integer nanoseconds on the robots' common clock; durations are float seconds.
"""
