from collections import deque

SIZE = 50000


def main():
    queues = [deque() for _ in range(4)]
    busy = [0] * 4
    seed, waited = 7, 0
    for now in range(1, SIZE + 1):
        seed = seed * 16807 % 2147483647
        if seed % 100 < 85:
            min(queues, key=len).append(now)
        for till, queue in enumerate(queues):
            if busy[till] <= now and queue:
                waited += now - queue.popleft()
                busy[till] = now + 1 + seed % 8
    return waited
