using System.Globalization;
using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using RddLinq.Loopback;

// An example runs in this process, whose folder and console it takes over.
[assembly: CollectionBehavior(DisableTestParallelization = true)]

namespace RddLinq.Docs.Tests;

/// <summary>Compiles examples as a new console project would, and runs them.</summary>
public sealed class ExampleRunner : IDisposable
{
    /// <summary>An example that names this worker is pointed at one that the runner starts.</summary>
    private const string WorkerAddress = "\"127.0.0.1:11111\"";

    private static readonly SyntaxTree Usings = CSharpSyntaxTree.ParseText(string.Concat(
        "System System.Collections.Generic System.IO System.Linq System.Net.Http System.Threading System.Threading.Tasks RddLinq"
            .Split(' ').Select(name => $"global using {name};")));

    private static readonly MetadataReference[] References =
        [.. ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")).Split(Path.PathSeparator).Select(path => MetadataReference.CreateFromFile(path))];

    private LoopbackCluster cluster;

    public void Dispose() => cluster?.Dispose();

    /// <returns>What it printed.</returns>
    internal async Task<string> Run(Example example, string folder)
    {
        var code = example.Code;
        if (example.Runs && code.Contains(WorkerAddress, StringComparison.Ordinal))
        {
            cluster ??= await LoopbackCluster.Start(1, []);
            code = code.Replace(WorkerAddress, $"\"{cluster.Options.Join}\"", StringComparison.Ordinal)
                .Replace("\"credentials\"", SymbolDisplay.FormatLiteral(cluster.Options.Credentials, quote: true), StringComparison.Ordinal);
        }

        var program = Compile($"#line {example.Line} \"{example.Page}\"\n{code}");
        return example.Runs ? await Task.Run(() => Execute(program, folder)) : "";
    }

    /// <summary>The program is a file, since a cluster sends it to its workers; it stays beside the tests, since a loaded file cannot be deleted everywhere.</summary>
    private static MethodInfo Compile(string code)
    {
        var name = "Example" + Convert.ToHexString(System.Security.Cryptography.SHA256.HashData(System.Text.Encoding.UTF8.GetBytes(code)))[..12];
        var path = Path.Combine(Directory.CreateDirectory(Path.Combine(AppContext.BaseDirectory, "Examples")).FullName, name + ".dll");
        var options = new CSharpCompilationOptions(OutputKind.ConsoleApplication, nullableContextOptions: NullableContextOptions.Enable);
        var result = CSharpCompilation.Create(name, [Usings, CSharpSyntaxTree.ParseText(code)], References, options).Emit(path);
        var problems = result.Diagnostics.Where(problem => problem.Severity >= DiagnosticSeverity.Warning && problem.Id is not ("CS1701" or "CS1702")).ToList();
        return problems.Count == 0 ? Assembly.LoadFrom(path).EntryPoint : throw new InvalidDataException(string.Join('\n', problems));
    }

    private static string Execute(MethodInfo program, string folder)
    {
        var (console, directory) = (Console.Out, Environment.CurrentDirectory);
        using var printed = new StringWriter(CultureInfo.CurrentCulture = CultureInfo.InvariantCulture);
        Console.SetOut(printed);
        Environment.CurrentDirectory = folder;
        try
        {
            program.Invoke(null, BindingFlags.DoNotWrapExceptions, binder: null, [Array.Empty<string>()], culture: null);
            return printed.ToString();
        }
        finally
        {
            Console.SetOut(console);
            Environment.CurrentDirectory = directory;
        }
    }
}
