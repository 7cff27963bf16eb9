namespace RddLinq.Tpch.Generation;

/// <summary>The values that the specification allows in each column.</summary>
internal static class Vocabulary
{
    public static readonly string[] Regions = ["AFRICA", "AMERICA", "ASIA", "EUROPE", "MIDDLE EAST"];

    public static readonly (string Name, int Region)[] Nations =
    [
        ("ALGERIA", 0), ("ARGENTINA", 1), ("BRAZIL", 1), ("CANADA", 1), ("EGYPT", 4), ("ETHIOPIA", 0), ("FRANCE", 3),
        ("GERMANY", 3), ("INDIA", 2), ("INDONESIA", 2), ("IRAN", 4), ("IRAQ", 4), ("JAPAN", 2), ("JORDAN", 4), ("KENYA", 0),
        ("MOROCCO", 0), ("MOZAMBIQUE", 0), ("PERU", 1), ("CHINA", 2), ("ROMANIA", 3), ("SAUDI ARABIA", 4), ("VIETNAM", 2),
        ("RUSSIA", 3), ("UNITED KINGDOM", 3), ("UNITED STATES", 1),
    ];

    public static readonly string[] Segments = ["AUTOMOBILE", "BUILDING", "FURNITURE", "MACHINERY", "HOUSEHOLD"];
    public static readonly string[] Priorities = ["1-URGENT", "2-HIGH", "3-MEDIUM", "4-NOT SPECIFIED", "5-LOW"];
    public static readonly string[] Instructions = ["DELIVER IN PERSON", "COLLECT COD", "NONE", "TAKE BACK RETURN"];
    public static readonly string[] ShipModes = ["REG AIR", "AIR", "RAIL", "SHIP", "TRUCK", "MAIL", "FOB"];
    public static readonly string[] ReturnFlags = ["R", "A"];

    public static readonly string[] Types =
    [
        .. from grade in Words("STANDARD SMALL MEDIUM LARGE ECONOMY PROMO")
           from finish in Words("ANODIZED BURNISHED PLATED POLISHED BRUSHED")
           from metal in Words("TIN NICKEL BRASS STEEL COPPER")
           select $"{grade} {finish} {metal}",
    ];

    public static readonly string[] Containers =
    [
        .. from size in Words("SM LG MED JUMBO WRAP")
           from kind in Words("CASE BOX BAG JAR PKG PACK CAN DRUM")
           select $"{size} {kind}",
    ];

    public static readonly string[] Colours = Words(
        "almond antique aquamarine azure beige bisque black blanched blue blush brown burlywood burnished chartreuse chiffon "
        + "chocolate coral cornflower cornsilk cream cyan dark deep dim dodger drab firebrick floral forest frosted gainsboro "
        + "ghost goldenrod green grey honeydew hot indian ivory khaki lace lavender lawn lemon light lime linen magenta maroon "
        + "medium metallic midnight mint misty moccasin navajo navy olive orange orchid pale papaya peach peru pink plum powder "
        + "puff purple red rose rosy royal saddle salmon sandy seashell sienna sky slate smoke snow spring steel tan thistle "
        + "tomato turquoise violet wheat white yellow");

    /// <summary>Stands in for the specification's grammar. With this many words, Q13's pattern matches about 1% of orders, as it does there.</summary>
    public static readonly string[] CommentWords = Words(
        "special pending unusual express regular final ironic even bold silent packages requests accounts deposits foxes ideas "
        + "theodolites instructions dependencies platelets sleep wake cajole haggle nag boost furiously slyly carefully blithely "
        + "quickly above the across");

    private static string[] Words(string text) => text.Split(' ');
}
