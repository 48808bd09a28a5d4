"""The rosbag2 format: the fleet's topics, their definitions, a writer and a reader."""
