"""What an operator watches: health, metrics, the queue and the workers."""
