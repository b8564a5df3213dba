SIZE = 300


def step(board):
    def lives(r, c):
        around = (
            sum(board[(r + i) % 12][(c + j) % 12] for i in (-1, 0, 1) for j in (-1, 0, 1))
            - board[r][c]
        )
        return around == 3 or (board[r][c] and around == 2)

    return [[lives(r, c) for c in range(12)] for r in range(12)]


def main():
    board = [[(12 * r + c + 1) ** 2 % 31 < 11 for c in range(12)] for r in range(12)]
    total = 0
    for generation in range(1, SIZE + 1):
        board = step(board)
        if generation % 10 == 0:
            board[generation % 12][3:6] = [True] * 3
        total += sum(map(sum, board))
    return total
