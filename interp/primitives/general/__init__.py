"""The named functions of Ghandour and Mezei's general arrays, and selective assignment."""
