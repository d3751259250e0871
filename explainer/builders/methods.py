"""The names of the methods and efforts, apart from the slow imports that run them."""

METHODS = {
    "search": "Search",
    "divide_and_share": "Divide-and-Share",
    "imm": "IMM",
    "exkmc": "ExKMC",
    "exgreedy": "Ex-Greedy",
    "exshallow": "ExShallow",
    "cart": "CART",
}
EFFORTS = ("quick", "normal", "thorough")
