"""One given matrix: first its spectrum, then each state's NPT region and the averaged shapes."""
