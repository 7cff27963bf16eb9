using System.Diagnostics;
using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using RddLinq.Execution.Partitioning;
using RddLinq.Execution.Serialization;

namespace RddLinq.Execution.Tests.Serialization;

public class UnloadingTests
{
    [Fact]
    public void The_caches_do_not_hold_a_type_loaded()
    {
        var type = UseCollectibleType();

        // The runtime's background compiler may hold the type for a while, so a number of collections would not do.
        for (var waited = Stopwatch.StartNew(); type.IsAlive && waited.Elapsed < TimeSpan.FromMinutes(1);)
        {
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }

        Assert.False(type.IsAlive);
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static WeakReference UseCollectibleType()
    {
        var module = AssemblyBuilder.DefineDynamicAssembly(new AssemblyName("Job"), AssemblyBuilderAccess.RunAndCollect).DefineDynamicModule("Job");
        var builder = module.DefineType("Row", TypeAttributes.Public | TypeAttributes.Sealed, typeof(ValueType));
        builder.DefineField("Parts", typeof(int[]), FieldAttributes.Public);
        var type = builder.CreateType();
        object row = new List<object> { Activator.CreateInstance(type)!, Array.CreateInstance(type, 2), new Node { Tag = Activator.CreateInstance(type) } };

        Assert.IsType(type, ((List<object>)Trip.Spilled(row, KeptTypes.Of([type], [type])))[0]);
        Assert.True(RowSize<object>.Held(in row, KeptTypes.None) > 0);
        Assert.Equal(0, PortableHash.For<object>()!(((List<object>)row)[0]));
        return new WeakReference(type);
    }
}
