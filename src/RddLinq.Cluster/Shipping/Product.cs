using System.Globalization;
using System.Reflection;

namespace RddLinq.Cluster.Shipping;

/// <summary>What a driver and its workers must have in common, since it is never sent.</summary>
internal static class Product
{
    /// <summary>Rows travel in their layout in memory, and are ordered by each process's own culture data.</summary>
    public static string Build { get; } = string.Join(
        ", ",
        $"RddLinq {typeof(Product).Assembly.GetCustomAttribute<AssemblyInformationalVersionAttribute>()!.InformationalVersion.Split('+')[0]}",
        $".NET {Environment.Version.Major}",
        $"{8 * IntPtr.Size}-bit",
        CultureInfo.InvariantCulture.CompareInfo.Compare("a", "B") < 0 ? "with culture data" : "InvariantGlobalization");

    public static bool Contains(Assembly assembly) => assembly.GetName().Name is "RddLinq" or "RddLinq.Execution" or "RddLinq.Formats" or "RddLinq.Cluster";
}
