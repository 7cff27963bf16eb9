using System.Reflection;
using PublicApiGenerator;

namespace RddLinq.Docs.Tests;

public sealed class PublicApiTests
{
    [Theory]
    [InlineData("RddLinq")]
    [InlineData("RddLinq.Execution")]
    [InlineData("RddLinq.Formats")]
    [InlineData("RddLinq.Cluster")]
    public Task Public_api_is_the_accepted_one(string assembly) =>
        Verify(Assembly.Load(assembly).GeneratePublicApi(new() { IncludeAssemblyAttributes = false })).UseDirectory("PublicApi").UseFileName(assembly);
}
