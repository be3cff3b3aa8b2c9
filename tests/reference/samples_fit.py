"""format-samples-networks.md, "The fits": weighted least squares over the samples so far."""

import numpy as np

from reference.arithmetic import single, sum_in_order


class Fit:
    """Whole matrices are worked on, though only their upper triangles matter."""

    def __init__(self, n, width, columns, fading_down, fading_across):
        self.n, self.columns = n, columns
        self.fading_down, self.fading_across = single(fading_down), single(fading_across)
        blocks = -(-width // columns)
        self.C = np.zeros((blocks, n, n), single)
        self.R = np.zeros((blocks + 1, n, n), single)

    def begin_row(self):
        self.L = np.zeros((self.n, self.n), single)
        self.present = None
        self.C = self.C * self.fading_down + 1e-12
        for b in reversed(range(len(self.C))):
            self.R[b] = self.R[b + 1] * self.fading_across + self.C[b]

    @np.errstate(all="ignore")
    def predict(self, x, terms):
        b = x // self.columns
        if b != self.present:
            for k in range(self.present or 0, b):
                self.L = self.L * self.fading_across + self.C[k]
            self.present = b
            self.weights = solve(self.L * self.fading_across + self.R[b])
        self.terms = single([*terms, 0])
        products = np.zeros(32, single)
        products[: self.n - 1] = self.weights * self.terms[:-1]
        s = sum_in_order(products.reshape(-1, 4))
        return (s[0] + s[2]) + (s[1] + s[3])

    def learn(self, target, importance):
        self.terms[-1] = target
        self.C[self.present] += (self.terms * single(importance))[:, None] * self.terms


def solve(S):
    """A finished row is added to all later rows at once, which gives each entry its sums in the page's order."""
    count = len(S) - 1
    ridges = single(2.0 + S.diagonal().astype(float) * 0.0001)
    inverse, weights = np.zeros((2, count), single)
    for k in range(count):
        inverse[k] = -1.0 / (ridges[k] + (0.0 if S[k, k] < 0 else S[k, k]))
        S[k + 1 :] += (S[k, k + 1 :] * inverse[k])[:, None] * S[k]
    for r in reversed(range(count)):
        weights[r] = -S[r, -1] * inverse[r]
        S[:r, -1] -= S[:r, r] * weights[r]
    return weights
