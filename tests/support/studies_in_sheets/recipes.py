"""Bills of materials."""

from tests.support.planners import with_column

KITCHEN = {
    "Suppliers": "Supplier,Product,Price per unit|Mill,Flour,1|Farm,Egg,2",
    "Plants": "Plant,Fixed cost,Capacity|Lens,100,8|Metz,150,50",
    "BOM": "Product,Component,Quantity|Cake,Flour,3|Cake,Egg,2",
    "Rates": "From,To,Rate per unit|Mill,Lens,1|Farm,Lens,1|Mill,Metz,2|Farm,Metz,2|Lens,Brest,1|Metz,Brest,1",
    "Customers": "Customer,Product,Demand|Brest,Cake,8",
}
# Lens makes all 8, each from 7 of parts, 5 of their freight and 1 of its own.
BAKED = 100 + 8 * 13

STUDIES = {
    "components down, and products across": (BAKED, KITCHEN | {"BOM": "Component,Cake|Flour,3|Egg,2"}),
    "a bill of materials": (BAKED, KITCHEN),
    "a plant that is too small": (150 + 9 * 18, KITCHEN | {"Customers": "Customer,Product,Demand|Brest,Cake,9"}),
    "a recipe in other words": (
        BAKED,
        KITCHEN | {"BOM": "Finished good,Raw material,Usage per unit|Cake,Flour,3|Cake,Egg,2"},
    ),
    "a recipe that names its product once": (
        BAKED,
        KITCHEN | {"BOM": "Product,Component,Quantity|Cake,Flour,3|,Egg,2"},
    ),
    "a recipe across": (BAKED, KITCHEN | {"BOM": "Product,Flour,Egg|Cake,3,2"}),
    "a recipe for the only product": (BAKED, KITCHEN | {"Customers": "Customer,Demand|Brest,8"}),
    "a recipe of parts": (BAKED, KITCHEN | {"BOM": "Product,Part,Qty per|Cake,Flour,3|Cake,Egg,2"}),
    "a recipe of inputs": (BAKED, KITCHEN | {"BOM": "Output,Input,Amount|Cake,Flour,3|Cake,Egg,2"}),
    "a recipe in German": (
        BAKED,
        {
            **{name: text for name, text in KITCHEN.items() if name != "BOM"},
            "Stückliste": "Produkt,Komponente,Menge|Cake,Flour,3|Cake,Egg,2",
        },
    ),
    "a recipe of two levels": (
        BAKED,
        KITCHEN
        | {
            "Plants": "Plant,Fixed cost|Lens,100|Metz,150",
            "BOM": "Parent,Child,Qty|Cake,Dough,1|Dough,Flour,3|Cake,Egg,2",
        },
    ),
    "a plant's cost for what it makes": (
        BAKED + 16,
        KITCHEN | {"Plants": with_column(KITCHEN["Plants"], "Variable cost per unit", 2, 2)},
    ),
    "two products share a plant": (
        150 + 8 * 18 + 4,
        KITCHEN | {"BOM": KITCHEN["BOM"] + "|Bun,Flour,1", "Customers": KITCHEN["Customers"] + "|Brest,Bun,1"},
    ),
    "sizes of a plant with a recipe": (
        BAKED - 40,
        KITCHEN | {"Plants": "Plant,Size,Fixed cost,Capacity|Lens,small,20,7|Lens,large,60,8|Metz,large,150,50"},
    ),
}

DOUBTFUL = {
    "a recipe for one plant": (
        BAKED,
        "Metz",
        ["It is not made"],
        KITCHEN | {"BOM": "Plant,Product,Component,Quantity|Lens,Cake,Flour,3|Lens,Cake,Egg,2"},
    ),
    "suppliers of who knows what": (
        BAKED - 16,
        "which components",
        ["Each sells"],
        KITCHEN | {"Suppliers": "Supplier,Price per unit|Mill,1|Farm,2"},
    ),
}
