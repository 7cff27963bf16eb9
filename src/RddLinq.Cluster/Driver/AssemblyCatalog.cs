using System.Collections.Concurrent;
using System.Reflection;
using System.Runtime.Loader;
using RddLinq.Cluster.Shipping;
using RddLinq.Cluster.Transport;

namespace RddLinq.Cluster.Driver;

/// <summary>The assemblies that tasks have named, and those that they refer to, for workers to ask for.</summary>
internal sealed class AssemblyCatalog(Func<Parcel, Parcel> offer)
{
    private readonly ConcurrentDictionary<string, Assembly> named = new(StringComparer.OrdinalIgnoreCase);
    private readonly ConcurrentDictionary<Assembly, (Parcel Image, Parcel? Symbols)> files = new();

    /// <returns>The name by which a worker can ask for it.</returns>
    public string Register(Assembly assembly)
    {
        var name = assembly.GetName().Name!;
        if (!AssemblyLookup.HasFile(assembly) && !Product.Contains(assembly) && !name.StartsWith("System.", StringComparison.Ordinal))
        {
            throw new NotSupportedException(
                $"The assembly {name} cannot be sent to a worker, because it has no file: it was made in memory or is part of a single-file program.");
        }

        return named.GetOrAdd(name, assembly) == assembly
            ? name
            : throw new NotSupportedException($"Two different assemblies are named {name}, and one connection to a cluster can use only one of them.");
    }

    public Assembly? Find(AssemblyName name) => string.IsNullOrEmpty(name.CultureName) && named.TryGetValue(name.Name!, out var known)
        ? known
        : named.Values.Select(AssemblyLoadContext.GetLoadContext).Append(AssemblyLoadContext.Default).Distinct()
            .Select(context => AssemblyLookup.TryLoad(context!, name)).FirstOrDefault(assembly => assembly is not null);

    public AssemblyFacts? Describe(AssemblyName name, Guid workerVersion)
    {
        if (Find(name) is not { } assembly || !AssemblyLookup.HasFile(assembly) || assembly.ManifestModule.ModuleVersionId == workerVersion)
        {
            return null;
        }

        var (image, symbols) = files.GetOrAdd(assembly, _ =>
            (Read(assembly.Location), Path.ChangeExtension(assembly.Location, ".pdb") is var pdb && File.Exists(pdb) ? Read(pdb) : null));
        return new AssemblyFacts(image.Id, symbols?.Id);
    }

    private Parcel Read(string path) => offer(new Encoded(File.ReadAllBytes(path), new Manifest()).ByContent());
}
