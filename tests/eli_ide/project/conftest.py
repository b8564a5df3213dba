import pytest

SHOP = """\
// Prices, kept in git
rate<-0.25

@.z<-gross x;tax  // with tax
tax<-x*rate
z<-x-tax
@.

// the total of a basket
{total: +/gross x}

@.z<-report x
z<-'total: ',+.total x // total
@.

{test_gross: 125 []assert gross 100}
{test_empty: 0 []assert total !0}
"""


@pytest.fixture
def shop(folder):
    """A script with a bug in `gross`, saved as on Windows."""
    path = folder / "shop.esf"
    path.write_bytes(SHOP.replace("\n", "\r\n").encode())
    return path
