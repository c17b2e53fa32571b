"""A linked program, read from its ELF file."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from elftools.elf.constants import SH_FLAGS
from elftools.elf.elffile import ELFFile

RAM_START = 0x20000000


@dataclass(frozen=True)
class Symbol:
    address: int
    size: int
    section: str


@dataclass(frozen=True)
class Image:
    """The sizes leave out the sections of the harness."""

    is_arm: bool
    contents: dict[int, bytes]
    symbols: dict[str, Symbol]
    flash_bytes: int
    static_bytes: int

    @classmethod
    def read(cls, path: Path) -> "Image":
        with path.open("rb") as stream:
            elf: Any = ELFFile(stream)
            sections = list(elf.iter_sections())
            loaded = [section for section in sections if section["sh_flags"] & SH_FLAGS.SHF_ALLOC]
            counted = [section for section in loaded if not section.name.startswith(".harness")]
            symbols = {
                symbol.name: Symbol(
                    symbol["st_value"], symbol["st_size"], sections[symbol["st_shndx"]].name
                )
                for symbol in elf.get_section_by_name(".symtab").iter_symbols()
                if symbol["st_info"]["type"] in ("STT_FUNC", "STT_OBJECT")
                and isinstance(symbol["st_shndx"], int)
            }
            return cls(
                is_arm=elf["e_machine"] == "EM_ARM",
                contents={section["sh_addr"]: section.data() for section in loaded},
                symbols=symbols,
                flash_bytes=sum(
                    section["sh_size"] for section in counted if section["sh_type"] != "SHT_NOBITS"
                ),
                static_bytes=sum(
                    section["sh_size"] for section in counted if section["sh_addr"] >= RAM_START
                ),
            )

    def flash_by_symbol(self) -> dict[str, int]:
        """Largest first. A compiler's copies, such as `name.constprop.0`, count under the name."""
        sizes: dict[str, int] = {}
        for name, symbol in self.symbols.items():
            if symbol.section == ".text" and symbol.size:
                stem = name.partition(".")[0] or name
                sizes[stem] = sizes.get(stem, 0) + symbol.size
        return dict(sorted(sizes.items(), key=lambda item: -item[1]))
