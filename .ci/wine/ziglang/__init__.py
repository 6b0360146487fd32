"""Stands in for the Windows build of Zig, which needs more of Windows than Wine 8 has."""
