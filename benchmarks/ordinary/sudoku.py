SIZE = 50


def fits(grid, r, c, d):
    if d in grid[r] or any(row[c] == d for row in grid):
        return False
    top, left = r // 3 * 3, c // 3 * 3
    return not any(d in row[left : left + 3] for row in grid[top : top + 3])


def solve(grid, cell):
    if cell == 81:
        return True
    r, c = divmod(cell, 9)
    for d in range(1, 10):
        if fits(grid, r, c, d):
            grid[r][c] = d
            if solve(grid, cell + 1):
                return True
            grid[r][c] = 0
    return False


def main():
    total = 0
    for k in range(1, SIZE + 1):
        grid = [[0] * 9 for _ in range(9)]
        grid[0] = [(k + i) % 9 + 1 for i in range(9)]
        if solve(grid, 9):
            total += sum(i * d for i, d in enumerate(grid[8], 1))
    return total
