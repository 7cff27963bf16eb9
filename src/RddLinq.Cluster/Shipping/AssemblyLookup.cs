using System.Reflection;
using System.Runtime.Loader;

namespace RddLinq.Cluster.Shipping;

/// <summary>What the driver and its workers both ask about assemblies.</summary>
internal static class AssemblyLookup
{
    private static readonly string? FrameworkFolder = Path.GetDirectoryName(typeof(object).Assembly.Location);

    public static bool HasFile(Assembly assembly) => !assembly.IsDynamic && assembly.Location != "";

    public static bool IsFramework(Assembly assembly) => HasFile(assembly) && Path.GetDirectoryName(assembly.Location) == FrameworkFolder;

    public static Assembly? TryLoad(AssemblyLoadContext context, AssemblyName name)
    {
        try
        {
            return context.LoadFromAssemblyName(name);
        }
        catch (IOException)
        {
            return null;
        }
    }
}
